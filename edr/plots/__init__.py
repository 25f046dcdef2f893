"""Results as a reader gets them: the answer in words, Plotly figures, tables and the report."""
