"""Section 3.3: choosing k centres."""
