# Writes synthetic visits and patients, and what dplyr and tidyr make of them. Run it in this folder.
library(dplyr)
library(tidyr)
set.seed(24)
gaps <- function(x, n) replace(x, sample(length(x), n), NA)
save <- function(x, name) write.csv(x, paste0(name, ".csv"), row.names = FALSE, na = "", quote = FALSE)

patients <- expand_grid(study = c("a", "b"), id = 1:7) |>
  mutate(arm = gaps(sample(c("active", "placebo"), n(), TRUE), 1), age = sample(50:80, n()))
visits <- expand_grid(study = c("a", "b"), id = 2:8, week = c(4, 8, 12)) |>
  slice_sample(n = 34) |>
  mutate(y = gaps(round(rnorm(n(), 0, 9), 1), 6), grade = gaps(sample(c("cr", "pr", "sd"), n(), TRUE), 4),
         day = gaps(as.Date("2019-12-20") + sample(30, n(), TRUE), 3))
save(patients, "patients")
save(mutate(visits, day = format(day, "%d%b%Y")), "visits")

keys <- c("study", "id")
save(arrange(visits, grade, desc(day)), "sorted")
save(visits |> arrange(desc(week)) |> distinct(study, id, .keep_all = TRUE), "distinct")
save(left_join(visits, patients, keys), "left")
save(inner_join(visits, patients, keys), "inner")
save(full_join(visits, patients, keys), "full")
save(anti_join(patients, visits, keys), "anti")
save(pivot_wider(visits, id_cols = all_of(keys), names_from = week, values_from = c(y, day)), "wide")
save(pivot_longer(visits, c(week, y)), "long")
visits |>
  group_by(grade, week) |>
  summarise(n = n(), y_n = sum(!is.na(y)), y_mean = mean(y, na.rm = TRUE), y_sd = sd(y, na.rm = TRUE),
            y_median = median(y, na.rm = TRUE), y_q10 = quantile(y, 0.1, na.rm = TRUE),
            y_q100 = quantile(y, 1, na.rm = TRUE), study_share = mean(study == "a"),
            day_median = median(day, na.rm = TRUE), day_sd = sd(day, na.rm = TRUE), .groups = "drop") |>
  save("summary")
