"""Pages, figures and statistics, made from results. Nothing here fits an orbit."""
