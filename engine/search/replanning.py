"""A search that starts from an earlier plan, in which a move must save more than it is charged.

Rounding the relaxation would give a wholly new plan, so here it only proves and suggests deals, and annealing does
the rest.
"""

from dataclasses import replace

from engine.search.base.duals import Guidance
from engine.search.base.parameters import Schedule
from engine.search.stages import Search
from engine.search.warm_start import warm_start_guidance


class WarmStartSearch(Search):
    def _search(self) -> None:
        incumbent, clock, hottest = self.incumbent, self.clock, self.tuning.warm_start_hottest
        self._back_to_start = warm_start_guidance(self.problem)
        self._await_compiler(may_fill_in=False)
        duration = self._first_run()
        self._anneal(incumbent.best.where, duration, self._schedule(hottest[0]))
        self._place_all_that_fits()
        if self.threads == 1:
            self._prove_and_choose(self.tuning.proof_share)
        else:
            self.prover = self.pool.submit(self._prove)
        last_run, runs = self._share(self.tuning.warm_start_last_run_after), 0
        while self._going() and clock.now() + duration < last_run:
            runs += 1
            self._swap_deals((clock.now() + last_run) / 2, self._schedule(hottest[0]))
            self._anneal(incumbent.best.where, duration, self._schedule(hottest[runs % len(hottest)]))
            duration *= self.tuning.run_growth if runs % len(hottest) == 0 else 1
        self._anneal(incumbent.best.where, clock.left(), self._schedule(hottest[0]))

    def _proof(self) -> None:
        self._prove_and_choose(self.tuning.long_proof_share)

    def _prove_and_choose(self, part: float) -> None:
        until = self._share(part)
        if self.problem.choice_count:
            self._relax_and_choose()
        self._relax(self.tuning.gain_after_rounding, until)

    def _schedule(self, hottest: float) -> Schedule:
        usual = self.tuning.from_scratch
        hot = min(hottest * self.problem.move_cost / self.problem.typical_step, usual.temperature[0])
        cold = min(self.tuning.warm_start_coldest, hot / 100)
        return replace(usual, temperature=(hot, hot / 4, (hot * cold) ** 0.5 / 2, cold))

    def _guidance(self, schedule: Schedule) -> Guidance:
        return self._back_to_start
