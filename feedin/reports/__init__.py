"""Results for people: explanations, workbooks and the HTML report."""
