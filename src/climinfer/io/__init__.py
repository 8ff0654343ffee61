"""From files to labelled arrays, and from results to files."""
