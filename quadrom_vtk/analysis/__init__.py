"""Questions put to a trained model: the best design, what matters, and what sensors say."""
