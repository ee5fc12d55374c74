"""The procedure of Fenucci et al. (2024), and the diagnosis that goes beyond it."""
