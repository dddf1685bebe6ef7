import pytest

from heliodon.errors import InputError
from heliodon.solar.places import find_place, search_places


@pytest.mark.parametrize(
    ("typed", "zone"),
    [
        ("chicago", "America/Chicago"),
        ("SAO PAULO", "America/Sao_Paulo"),
        ("São Paulo, Brasil", "America/Sao_Paulo"),
        ("Tromso", "Europe/Oslo"),
        ("München", "Europe/Berlin"),
        ("Lodz", "Europe/Warsaw"),
        ("Москва", "Europe/Moscow"),
        ("Roma", "Europe/Rome"),
        ("New York", "America/New_York"),
        ("Perth", "Australia/Perth"),
        ("Perth, UK", "Europe/London"),
        ("perth scotland", "Europe/London"),
        ("London, Ontario", "America/Toronto"),
        ("Paris, TX, USA", "America/Chicago"),
        ("Saint Louis, Missouri", "America/Chicago"),
    ],
)
def test_finds_the_place_that_is_meant(typed, zone):
    assert find_place(typed).zone == zone


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("Chicgo", "Chicago"), ("Brisbane, France", "Brisbane, Queensland"), ("", "`lat`")],
)
def test_a_miss_lists_near_matches(typed, offered):
    with pytest.raises(InputError, match=offered):
        find_place(typed)


def test_search_by_the_first_letters_puts_large_towns_first():
    assert search_places("Johann")[0].name == "Johannesburg"
