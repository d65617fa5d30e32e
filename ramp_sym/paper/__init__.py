"""All that is about Darzanou and Skouri (2011), as one user of the engine."""
