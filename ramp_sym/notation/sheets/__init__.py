"""Tables of offers and scenarios, as people and spreadsheets save them."""
