"""The one interface behind which Z39.50 and SRU meet."""
