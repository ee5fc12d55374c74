"""One reader for each format of astrometry; each fills a `reading.Reading`."""
