"""One reader for each kind of model file. Each has `read(data, path)`, which gives a `Model`."""
