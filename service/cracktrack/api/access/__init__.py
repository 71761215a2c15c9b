"""Who may do what: keys, scopes, and the guard that stands before every route."""
