"""Close approaches to the planets and the Moon, and the search for impacts."""
