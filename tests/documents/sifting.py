from exactmm.documents import Heading, Prose, Reference


def mathematics(blocks):
    return [block for block in blocks if not isinstance(block, Heading | Prose | Reference)]
