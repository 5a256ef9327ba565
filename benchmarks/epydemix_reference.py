"""Times an age-structured SEIR in epydemix. It runs in an environment that has only that package.

The task comes as JSON on standard input, and the results go to standard output.
"""

import json
import math
import sys
import time

import numpy as np
from epydemix import EpiModel
from epydemix.population import Population

task = json.load(sys.stdin)
people, first_cases = np.array(task["people"]), np.array(task["first_cases"])
population = Population()
population.add_population(people)
population.add_contact_matrix(np.array(task["mixing"]))
model = EpiModel(compartments=["S", "E", "I", "R"])
model.set_population(population)
model.add_transition("S", "E", "mediated", (task["beta"], "I"))
# Its daily steps would lengthen the stays; these rates give the intended means.
model.add_transition("E", "I", "spontaneous", -math.log(1 - task["sigma"]))
model.add_transition("I", "R", "spontaneous", -math.log(1 - task["gamma"]))
start = {"S": people - first_cases, "E": 0 * people, "I": first_cases, "R": 0 * people}


def simulate(runs):
    return model.run_simulations("2021-01-01", "2021-12-31", start, Nsim=runs, rng=0)


simulate(1)
began = time.process_time()
results = simulate(task["runs"])
seconds = time.process_time() - began
left = results.get_stacked_compartments()["S_total"][:, -1]
print(json.dumps({"seconds": seconds, "attack_rates": (1 - left / people.sum()).tolist()}))
