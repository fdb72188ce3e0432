"""What the page says about a step, a run and its own terms, and how it reads what people type."""
