"""What age groups and campaigns add to the equations that a model declares."""

from epidash.i18n import _


def equation_notes(*, has_ages: bool, has_campaigns: bool) -> list[str]:
    by_age = _(
        "Each age group follows these flows. In an infection, the infectious share of the people, "
        "such as I/N, is replaced for the group i by a(i) times the sum of C(i, j)·I(j)/N(j) "
        "over all groups j. Here C is the daily contacts, and a the susceptibility. Both are "
        "scaled so that transmission means what it means without ages."
    )
    vaccinated = _(
        "Vaccination splits each living group into the unvaccinated, the protected, and those with "
        "a dose but no protection. All three follow these flows. The protected are infected less "
        "often, and less often fall severely ill if the model tells that apart."
    )
    return [*[by_age] * has_ages, *[vaccinated] * has_campaigns]
