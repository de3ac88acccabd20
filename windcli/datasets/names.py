"""What a column's name says about its content."""


def is_direction(name: str) -> bool:
    return "direction" in name.casefold()


def is_wind_speed(name: str) -> bool:
    return "wind_speed" in name.casefold().replace(" ", "_")
