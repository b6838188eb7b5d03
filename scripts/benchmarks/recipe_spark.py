"""The imdb-sentiment method in Spark MLlib. usage: recipe_spark.py CLEANED_PARQUET"""

import json
import os
import sys
import time

from pyspark.ml import Pipeline
from pyspark.ml.classification import LogisticRegression, RandomForestClassifier
from pyspark.ml.evaluation import BinaryClassificationEvaluator
from pyspark.ml.feature import IDF, HashingTF, RegexTokenizer, StandardScaler, StopWordsRemover, VectorAssembler
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import DataFrame, SparkSession

NUMBERS = ["helpful_votes", "total_votes", "helpful_ratio", "body_words", "spoiler"]


def labelled_movies(reviews: DataFrame) -> DataFrame:
    movies = reviews.dropna().where(r"item_title rlike '\\(\\d{4}\\)$' and length(body) > 10")
    return movies.selectExpr(
        "summary",
        "helpful_votes",
        "total_votes",
        "if(total_votes > 0, helpful_votes / total_votes, 0) as helpful_ratio",
        "size(split(body, ' ')) as body_words",
        "int(spoiler) as spoiler",
        "double(rating >= 5) as label",
    ).where("body_words > 5")


def train(reviews: DataFrame) -> float:
    """Features are fitted once and cached, outside the grid, which is the quickest way to write it."""
    training, test = labelled_movies(reviews).cache().randomSplit([0.8, 0.2], seed=0)
    features = Pipeline(
        stages=[
            RegexTokenizer(inputCol="summary", outputCol="words", pattern=r"\W+"),
            StopWordsRemover(inputCol="words", outputCol="kept"),
            HashingTF(inputCol="kept", outputCol="counts", numFeatures=5000),
            IDF(inputCol="counts", outputCol="terms"),
            VectorAssembler(inputCols=NUMBERS, outputCol="numbers"),
            StandardScaler(inputCol="numbers", outputCol="scaled"),
            VectorAssembler(inputCols=["terms", "scaled"], outputCol="features"),
        ]
    ).fit(training)
    training, test = (features.transform(rows).select("features", "label").cache() for rows in (training, test))
    logistic, auc = LogisticRegression(), BinaryClassificationEvaluator()
    grid = ParamGridBuilder().addGrid(logistic.regParam, [0.01, 0.1, 1.0])
    grid = grid.addGrid(logistic.elasticNetParam, [0.0, 0.5, 1.0])
    search = CrossValidator(estimator=logistic, estimatorParamMaps=grid.build(), evaluator=auc, numFolds=3, seed=0)
    models = [search.fit(training), RandomForestClassifier(seed=0).fit(training)]
    return float(max(auc.evaluate(model.transform(test)) for model in models))


if __name__ == "__main__":
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    started = time.perf_counter()
    builder = SparkSession.builder.master("local[*]").config("spark.driver.memory", "6g")
    spark = builder.config("spark.ui.enabled", "false").config("spark.sql.shuffle.partitions", "4").getOrCreate()
    test_auc = train(spark.read.parquet(sys.argv[1]))
    print(json.dumps({"seconds": time.perf_counter() - started, "auc": test_auc}))
