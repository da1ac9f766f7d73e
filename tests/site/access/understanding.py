ACCESS = {}
POST_ACCESS = {}


def ids(known):
    return {}
