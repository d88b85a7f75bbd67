# How psychsim read the data. Each comment gives a reason.
# Edit it, and give it back with --reading.
# A file's entry may repeat a key, to differ from the rest.
columns:
  subject: subject # its name
  day: day # its name
  level: level # its name
  correct: correct # its name
  rt: rt # its name
rt_unit: s # the median is 0.602
correct_codes: {'0': wrong, '1': correct}
scale: linear # the default
files:
  - {file: staircases.csv}
