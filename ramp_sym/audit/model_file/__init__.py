"""Any model file as the subject of an audit."""
