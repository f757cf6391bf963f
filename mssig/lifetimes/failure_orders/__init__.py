"""The law of the order in which the components fail: the questions in `route`, and one file for each route."""
