"""The least worst-case risk of unbiased estimation under any design, with a certificate.

``solver`` searches in floating point and is not trusted. ``checker`` accepts or rejects what it
finds, in rational arithmetic, and imports nothing from this package.
"""
