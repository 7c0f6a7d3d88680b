"""(query, profile) -> a query that the target can answer, its fidelity, and the steps taken."""
