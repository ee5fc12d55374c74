"""The MPC, JPL, NEOCC and SsODNet, over one cache and one retry policy."""
