"""The paper's lemmas, and the inequalities that it quotes from elsewhere."""
