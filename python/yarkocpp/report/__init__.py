"""Statistics, figures, pages and the site. Nothing here fits an orbit."""
