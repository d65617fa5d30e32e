"""The paper's model as the subject of an audit: its marks, its names and its branches."""
