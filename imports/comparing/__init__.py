"""What every kind needs to compare a file with a season: the result, and finding its shows, weeks and days."""
