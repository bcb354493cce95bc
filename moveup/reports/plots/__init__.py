"""One plot per file. Each gives inline SVG."""
