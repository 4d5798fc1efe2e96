"""What can be asked of a model, each as a function of its working parameters."""
