"""What leaves an experiment: files, downloads and stimuli."""
