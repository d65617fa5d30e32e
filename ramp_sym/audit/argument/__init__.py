"""A manuscript with no marks and no model, judged by what it has said before."""
