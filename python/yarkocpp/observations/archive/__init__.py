"""Files of many objects: streamed, and sorted by object on disk."""
