% A program written against a solver that was exported as mine.m. It prints what it sees, as JSON.
seen.defaults = mine();
seen.one = mine(struct('r', 0.03));
seen.refused = mine(struct('M1', 0.9));
seen.rows = mine(struct('r', [0.005, 0.03, 0.03, NaN], 'M1', [0.1, 0.1, 0.9, 0.1]));
seen.shape = size(getfield(mine(struct('r', [0, 0.01; 0.02, 0.03])), 'pay'));
seen.values = mine(struct('c1', 4), [0.05, 0.25, 0.45, 0.45, 99], [1, 1, 2, 3, 1]);
seen.own = mine(own);
try
  mine(struct('nothing', 1));
catch failure
  seen.unknown = failure.identifier;
end
disp(jsonencode(seen));
