"""One kernel for every model: place units at sites, so that the nearest free one costs least."""
