"""The general path: the operators that serve any objective and any rule."""
