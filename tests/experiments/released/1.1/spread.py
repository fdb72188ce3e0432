def spread(model):
    return model.opinions.max() - model.opinions.min()
