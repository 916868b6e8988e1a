"""Connections that carry spikes or graded signals, and may have state and rules of their own."""

from collections.abc import Mapping
from typing import Any

import schemaflow as sf

from .carrying import _Carrier
from .ruled import TEXT, ruled_type


class Synapses(_Carrier):
    """Carries spikes from cell to cell, with weights, delays and learning rules.

    A spike adds each of its weights to that synapse's target. The output is the sum of what arrives
    in this step, each synapse's `delays` after the spike. Connections are listed by `pre` and
    `post`, read from a `file`, or drawn with a `probability` or a `fan_in`. In a formula, i is the
    target and j the source. With `equations`, `when` or `update`, each synapse has variables of its
    own, among them the learned weight `w`, and the input `post` brings the targets' spikes. See
    docs/guide/synapses.md.
    """

    equations = sf.Param([], about="each synapse's equations; `output = ...` is summed by target")
    when = sf.Param([], about="what a spike at `input` or `post` does, such as output += w")
    update = sf.Param([], about="assignments for each synapse, once a step")
    params = sf.Param({}, about="names and values for those lines; a formula differs by synapse")
    signals = sf.Param([], about="further inputs: x_pre for each source, x_post, or one number")
    learned = sf.Param([], about="the variables besides w that survive from trial to trial")

    @classmethod
    def specialise(cls, params: Mapping[str, Any]) -> type[sf.Block]:
        if any(params[name] for name in TEXT):
            return ruled_type(cls, params)
        return super().specialise(params)
