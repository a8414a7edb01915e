"""The far search: long arrays, huge integers, and the ends that the near search stops short of."""
