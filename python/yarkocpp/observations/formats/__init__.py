"""One reader for each format of astrometry; each fills a `batch.Batch`."""
