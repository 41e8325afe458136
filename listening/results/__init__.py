"""What a test's answers show: tables, charts, screening and exports."""
