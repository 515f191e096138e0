"""The paper's two figures: their random cases, the two engines that play them, and the drawing."""
