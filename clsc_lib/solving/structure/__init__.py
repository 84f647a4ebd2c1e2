"""What a solve reads from a network: where each column lies, and the rows that its sites, lanes and loads imply."""
