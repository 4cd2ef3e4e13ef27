"""From the counts in each file to one data set."""
