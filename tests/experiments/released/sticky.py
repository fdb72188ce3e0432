import sticky_settings


def sticky(weight, gap, p):
    return weight if gap < p.confidence_bound else sticky_settings.KEEP * weight
