"""How a claim is stated, estimated, judged and reported."""
