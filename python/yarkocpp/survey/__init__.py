"""Many objects: the store, the executors and the monthly rerun."""

DEFAULT_TIMEOUT = 120.0  # s for one object
FORMATS = ("csv", "ecsv", "json", "cds")
RESUME = "What was fitted is stored: run the same command again to resume"
PLANS_LOG = f"{__name__}.plans"  # says at level INFO what is about to be done; the command shows it
