"""From bytes to labelled numbers: what every reader shares."""
