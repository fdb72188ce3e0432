"""What both kinds of fit share: the ranges that are searched, and the result."""
