from exactmm.documents import Heading, Reference, RunningText


def mathematics(blocks):
    return [block for block in blocks if not isinstance(block, Heading | RunningText | Reference)]
