"""Why a signal is there, and how far to trust it. `procedure.diagnose` is the way in."""
