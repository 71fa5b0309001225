"""The same work done the plain way, with the usual tools. None of it imports exactmm."""
