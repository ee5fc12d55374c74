"""Many objects: the store, the executors and the monthly rerun."""
