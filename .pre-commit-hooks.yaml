- id: exactmm
  name: exactmm
  description: Check the sampling derivations in LaTeX, Markdown and notebook files.
  entry: exactmm check --quiet --allow-empty --only-documents
  language: python
  files: '(?i)\.(tex|ltx|latex|rnw|md|markdown|rmd|qmd|ipynb)$'
  require_serial: true
